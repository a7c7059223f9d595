from bridgeviz._cli import main

raise SystemExit(main())
