"""The experiments of Garnett et al. (ICML 2012). Each part's ``reproduce`` returns a table."""
