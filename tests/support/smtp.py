"""A real SMTP server on loopback. Name the `smtp` fixture before `worker`."""

import email
import email.policy
import re

import pytest
from aiosmtpd.controller import Controller

from tests.support.needs import eventually
from tests.support.servers import free_port

CODE = re.compile(r"\b[A-Z]{4}-[A-Z]{4}\b")


class MailServer:
    def __init__(self):
        self.messages = []  # `email.message.EmailMessage`s, each with its envelope's `recipients`
        self.refusals = {}  # an address, and the reply that it gets
        self.port = free_port()
        self._controller = None

    def start(self):
        self._controller = Controller(
            self, hostname="127.0.0.1", port=self.port, server_hostname="localhost"
        )
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    def to(self, address):
        return [message for message in self.messages if address in message.recipients]

    def subjects(self):
        """Each recipient with the subjects of their mail, in order."""
        addresses = {address for message in self.messages for address in message.recipients}
        return {address: [each["Subject"] for each in self.to(address)] for address in addresses}

    def wait_for(self, address, subject=""):
        """The latest message to this address with these words in its subject."""
        return eventually(lambda: [m for m in self.to(address) if subject in m["Subject"]])[-1]

    def take_code(self, address):
        """Wait for a sign-in code, and remove its message."""
        message = self.wait_for(address, "sign-in code")
        self.messages.remove(message)
        return CODE.search(message.get_content()).group()

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        if address in self.refusals:
            return self.refusals[address]
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        content = envelope.content.replace(b"\r\n", b"\n")
        message = email.message_from_bytes(content, policy=email.policy.default)
        message.recipients = envelope.rcpt_tos
        self.messages.append(message)
        return "250 OK"


@pytest.fixture
def smtp(settings):
    server = MailServer()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    server.start()
    yield server
    server.stop()
