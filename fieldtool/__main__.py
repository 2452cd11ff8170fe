from fieldtool.cli import main

main(prog_name="fieldtool")
