"""Live classes on the web: the seat's page, the websockets, and what each is sent."""
