"""Generated models.

Archives name a model by its family and parameters, so what a family gives must never change.
"""

from certify.families.catalogue import FAMILIES, generate, settle

__all__ = ["FAMILIES", "generate", "settle"]
