"""Small inputs for the service."""

from prometheus_client.parser import text_string_to_metric_families

BRACKETS = "(S (NP (PRP She)) (VP (VBZ reads) (NP (NNS books))))"
CONLLU = (
    "1\tShe\t_\tPRON\tPRP\t_\t2\tnsubj\t_\t_\n"
    "2\treads\t_\tVERB\tVBZ\t_\t0\troot\t_\t_\n"
    "3\tbooks\t_\tNOUN\tNNS\t_\t2\tobj\t_\t_\n\n"
)


def request_of(ids, parse=BRACKETS):
    return {"sentences": [{"id": name, "candidates": [parse]} for name in ids]}


def graded(service, body, **options):
    """The results for a JSON request or a file."""
    content = {"json": body} if isinstance(body, dict) else {"content": body}
    reply = service.client.post("/assess", params={"wait": 60} | options, **content)
    assert reply.status_code == 200, reply.text
    return reply.json()["results"]


def refusal(reply, status, code):
    """The message of a reply that must be this problem."""
    assert (reply.status_code, reply.json().get("code")) == (status, code), reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    return reply.json()["detail"]


def metric(service, name, **labels):
    """The sum of the samples that have these labels."""
    families = text_string_to_metric_families(service.client.get("/metrics").text)
    return sum(
        sample.value
        for family in families
        for sample in family.samples
        if sample.name == f"parsegrade_{name}" and labels.items() <= sample.labels.items()
    )
