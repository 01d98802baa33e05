from lacs.cli.main import main

main()
