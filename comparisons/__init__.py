"""Who is right: the problems behind one interface, the verdicts, and studies of many draws."""
