"""The problems that the pipeline can run, behind one interface."""
