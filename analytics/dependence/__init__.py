"""Tail index and group-t inference (Ibragimov, Pedersen and Skrobotov 2020)."""
