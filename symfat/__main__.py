from symfat.cli import main

main()
