"""The network of how alike the Pareto solutions are (Trawiński, Chica, Pancho, Damas and Cordón 2018)."""
