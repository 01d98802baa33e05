"""Each process signs its own certificate, and its key never leaves memory. The webhook's caBundle lists them all."""

import ipaddress
import os
import re
import ssl
import tempfile
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from lacs.model.times import DAY, HOUR, Instant

LIFETIME_SECONDS = 90 * DAY
RENEW_AFTER_SECONDS = 60 * DAY
MOST_TRUSTED = 32
"""Each restart adds one. The oldest go first, and a replica whose own has gone adds it again."""


class Certificate(NamedTuple):
    pem: bytes
    key_pem: bytes
    host: str
    issued: Instant

    def suits(self, host: str, now: Instant) -> bool:
        return host == self.host and -HOUR < now - self.issued < RENEW_AFTER_SECONDS

    def load_into(self, context: ssl.SSLContext) -> None:
        """`ssl` reads only files, and the pod's file system is read-only."""
        in_memory = hasattr(os, "memfd_create")
        with os.fdopen(os.memfd_create("webhook"), "wb") if in_memory else tempfile.NamedTemporaryFile() as file:
            file.write(self.key_pem + self.pem)
            file.flush()
            context.load_cert_chain(f"/proc/self/fd/{file.fileno()}" if in_memory else file.name)


def issue(host: str, now: Instant) -> Certificate:
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, f"lacs-{os.urandom(6).hex()}")])
    subject: x509.GeneralName = x509.DNSName(host)
    with suppress(ValueError):
        subject = x509.IPAddress(ipaddress.ip_address(host))
    # Valid from a day ago, since the API server's clock may be behind.
    since, until = (datetime.fromtimestamp(at, UTC) for at in (now - DAY, now + LIFETIME_SECONDS))
    builder = x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), since, until)
    signed = builder.add_extension(x509.SubjectAlternativeName([subject]), critical=False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    key_pem = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return Certificate(signed.public_bytes(pem), key_pem, host, now)


def bundle_with(bundle: bytes, own: Certificate, now: Instant) -> bytes:
    """Less what has expired or cannot be read."""
    kept = []
    for pem in re.findall(rb"-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----\n", bundle + b"\n"):
        with suppress(ValueError):
            if pem != own.pem and x509.load_pem_x509_certificate(pem).not_valid_after_utc.timestamp() > now:
                kept.append(pem)
    return b"".join([*kept, own.pem][-MOST_TRUSTED:])
