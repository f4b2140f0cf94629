"""For those who trust nothing in a session: verification, certificates, the report and reruns."""
