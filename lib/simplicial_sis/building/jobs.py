"""The files in the folder of a notebook that is run."""

#: What a job leaves there.
RESULT = "result.ipynb"
#: What it needs while it runs. STATUS comes last, and holds 0 if all went well.
SOURCE, VALUES, OUTPUT = "source.ipynb", "values.json", "run.ipynb"
LOG, STATUS = "log.txt", "status.txt"
