"""The web server: the app, its routes and guards, and how it starts."""
