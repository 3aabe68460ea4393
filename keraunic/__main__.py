from keraunic.cli import main

main()
