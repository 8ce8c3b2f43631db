from salpbus.cli import main

main()
