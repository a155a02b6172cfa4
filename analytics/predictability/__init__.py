"""Score tests of predictability (Fiorentini and Sentana 2018)."""
