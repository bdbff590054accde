"""The DALSFE input deck of LSFEA-1 and LSFEA-2."""
