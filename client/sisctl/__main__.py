from sisctl.main import run

run()
