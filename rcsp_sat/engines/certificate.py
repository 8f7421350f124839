"""The check of a certificate that came with the start, as an engine: it can take many seconds."""

from dataclasses import dataclass
from typing import Any

from rcsp_sat.engines.protocol import Certified, Link, Notice, Task


@dataclass(frozen=True)
class CertificateEngine:
    """Sends the parts of the certificate, if they all hold for the task's instance."""

    certificate: Any

    name = "certificate"
    interruptible = False

    def run(self, task: Task, link: Link) -> None:
        from rcsp_sat.verify.certificate.lines import CertificateError
        from rcsp_sat.verify.certificate.parts import verify

        try:
            link.send(Certified(verify(task.instance, self.certificate)))
        except CertificateError as error:
            link.send(
                Notice(f"the start's certificate does not hold here, and is ignored: {error}")
            )
