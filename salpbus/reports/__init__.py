"""Pages, sentences and a run's report."""
