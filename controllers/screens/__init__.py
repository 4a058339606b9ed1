"""One thin controller a screen. They call the flows on worker threads and never block the window."""
