"""A detector that publishes frame after frame."""

import contextlib
import time


@contextlib.contextmanager
def streaming(stack, publisher, frames, rate=30):
    """Publish frames(n) for n = 0, 1, ...; yields the list of what has been sent."""
    sent = []

    def publish():
        sent.append(frames(len(sent)))
        publisher.publish(sent[-1])
        stack._last_target_at = time.monotonic()

    stack.wait_out_stream()
    timer = stack.node.create_timer(1 / rate, publish)
    try:
        yield sent
    finally:
        timer.cancel()
        stack.node.destroy_timer(timer)
