"""GJR-GARCH moments and risk (Alexander, Lazar and Stanescu 2021)."""
