from parls_tui.dashboard import main

main()
