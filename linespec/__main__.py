from linespec.cli import main

raise SystemExit(main())
