from sidings.cli import main

main()
