"""The board's chapters, written from the subjects' tables. They name no setting, table or method."""
