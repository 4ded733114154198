"""The Bayesian multiplier method of Datta et al. (2020): one survey and several sources at each site.

exact.py computes the posterior on the grids of grids.py and shares.py, with pools.py for totals that
span sites. gibbs.py is the paper's sampler. fit.py chooses between them and reports.
"""
