"""What the routes and the commands do, from uploads and options to an answer."""
