"""Users' tables as rows of cells. Where a file is ambiguous, the readers stop and say why."""
