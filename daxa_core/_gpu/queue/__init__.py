"""The queues: command buffers, submissions, semaphores, and transfers in order with them."""
