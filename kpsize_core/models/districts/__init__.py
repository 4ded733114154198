"""The hierarchical district model of Bao, Raftery and Reddy (2015).

data.py holds the table as arrays, and national.py the national parameters and their priors. evidence.py has
the factors of a district's likelihood, and sizes.py sums its size out of them. sampler.py importance-samples
what is left, and fit.py reports it.
"""
