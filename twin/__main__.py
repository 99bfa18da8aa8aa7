"""`python -m twin` is `pv-twin`."""

from .cli.main import main

raise SystemExit(main())
