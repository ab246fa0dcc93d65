import threading


def finish_tasks():
    """Wait for the views' background work."""
    for thread in threading.enumerate():
        if thread.name.startswith("evoscope task"):
            thread.join()
