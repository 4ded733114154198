"""Hidden classes of people, each caught independently by the lists. `model` states the mathematics."""

from kpsize_core.models.latent_classes.fit import latent_classes

__all__ = ["latent_classes"]
