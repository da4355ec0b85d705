"""Everything that knows about modAL or scikit-activeml. Neither is imported from here."""
