"""From a preferred trade-off to a score for every row (Mori, Watanabe, Onishi and Itoh 2025)."""
