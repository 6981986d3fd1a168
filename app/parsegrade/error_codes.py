"""Every error and warning code, with its cause and cure.

A new code needs a row here, and then `python -m parsegrade.error_codes > docs/reference/errors.md`.
"""

# Codes that share a cause and a cure share a row, with spaces between them.
CODES: dict[str, dict[str, tuple[str, str]]] = {
    "Invalid parses and queries": {
        "empty-parse missing-word empty-sentence": ("Words are missing", "Parse it again"),
        "unbalanced-brackets untagged-word stray-text short-list": (
            "A tree or k-best list is malformed",
            "Mend the place named",
        ),
        "bad-row bad-columns bad-id bad-head cycle": (
            "The rows make no dependency tree",
            "Mend the line named",
        ),
        "bad-character": ("A character cannot be stored", "Remove it"),
        "too-many-words too-many-phrases too-many-nodes too-many-levels too-much-work": (
            "The sentence is too large",
            "Split it, or send fewer candidates",
        ),
        "unsupported-kind no-parser": (
            "The model cannot grade or make this kind of tree",
            "Use another",
        ),
        "bad-query no-such-word too-many-queries": (
            "Queries are malformed or too many",
            "Name the sentence's own words",
        ),
        "grading-failed": ("Grading crashed repeatedly", "Read the worker's log"),
    },
    "Warnings": {
        "unknown-scheme ambiguous-scheme": ("The scheme is unknown or uncertain", "Set `scheme`"),
        "other-language": ("The text is in another language", "Use `ud-multi`"),
        "unseen-language": ("The model was not trained on the language", "Calibrate it"),
        "not-calibrated precision-unreachable": (
            "The model cannot keep the promise asked for",
            "Ask for less, or calibrate it",
        ),
        "several-sentences": ("One text holds several sentences", "Use the format `document`"),
        "encoding-guessed": ("The input is not UTF-8", "Set `charset`"),
        "punctuation-left-out": ("Typed dependencies skip some marks", "Have the parser keep them"),
        "field-ignored meta-changed": ("A field could not be kept as sent", "Correct its type"),
    },
    "Whole inputs": {
        "unreadable-file empty-input": ("There is nothing to read", "Check the path or body"),
        "unknown-format": ("The format was not recognised", "Set `format`"),
        "bad-encoding bad-compression": ("The bytes cannot be decoded", "Save the file again"),
        "bad-json bad-field bad-xml": ("The JSON or XML is malformed", "Mend the place named"),
        "body-too-large too-many-sentences too-many-candidates too-many-files too-many-lines "
        "too-many-members too-many-values": ("The input is over a limit", "Send it in parts"),
        "no-parse": ("A spaCy `Doc` is unparsed", "Put `parsegrade` after the parser"),
    },
    "Requests": {
        "unauthorized": ("The API key is missing or wrong", "Send it as a bearer token"),
        "bad-option unknown-model bad-cursor bad-form bad-multipart method-not-allowed": (
            "Part of the request is not allowed",
            "Correct the part named",
        ),
        "not-found job-not-found result-not-found candidate-not-found label-not-found": (
            "It never existed, or was deleted",
            "Check the address",
        ),
        "bad-review nothing-to-review": (
            "The correction or the parse is no tree",
            "Send a tree over the same words",
        ),
        "idempotency-key-reused": ("The key came with another request", "Use a new one"),
        "queue-full not-ready database-unavailable reader-unavailable body-cut-short": (
            "The service is busy or was interrupted",
            "Try again",
        ),
        "internal-error job-failed": ("The service failed", "Read its log"),
        "unreachable bad-reply": ("The client found no Parsegrade", "Check the URL"),
        "timeout": ("The client stopped waiting", "Fetch the results by `job_id`"),
    },
    "Running the service": {
        "bad-setting bad-database-url bad-redis-url bad-counts-url address-unusable "
        "database-unusable counts-unavailable": ("A setting cannot be used", "Check the one named"),
        "keys-needed": ("The service would be open to anyone", "Set `PARSEGRADE_API_KEYS`"),
        "counts-not-loaded": ("Postgres has no counts", "Run `parsegrade counts load`"),
        "damaged-sentence": ("A queued sentence is damaged", "Submit it again"),
    },
    "Models and other files": {
        "unreadable-bundle unreadable-encoder not-an-index index-unreadable not-a-treebank "
        "not-an-export": ("The path holds something else", "Check it"),
        "damaged-bundle grammar-damaged model-damaged semantic-damaged index-damaged "
        "encoder-changed": ("A file is damaged", "Copy or build it again"),
        "newer-bundle grammar-version model-too-new semantic-version index-too-new schema-newer "
        "unknown-version": ("A later release wrote it", "Upgrade Parsegrade"),
        "encoder-unavailable": ("The encoder cannot be fetched", "Copy it where the message says"),
        "cannot-write index-unwritable output-exists": (
            "The output cannot be written",
            "Name another path",
        ),
    },
    "Training, evaluating and counting": {
        "no-trees no-attachments no-text no-ngrams too-few-sentences too-few-mistakes": (
            "There is too little to learn from",
            "Give more",
        ),
        "no-gold bad-gold gold-mismatch nothing-scored nothing-paired": (
            "The two sets of trees do not match",
            "Give the same sentences in both",
        ),
        "mixed-kinds bad-grammar bad-skeleton bad-ngram-line": (
            "An input has the wrong form",
            "Mend the place named",
        ),
        "index-compact shard-repeated": ("The merge is impossible", "Name each exact index once"),
        "index-too-small": ("No index fits", "Raise `--max-size`"),
        "index-incomplete": ("The index has no single words", "Import the unigrams too"),
        "phrase-not-indexed": ("No index holds such phrases", "Ask for a shape that is listed"),
        "no-counts": ("The bundle uses no counts", "Leave out `--for`"),
        "counting-failed": ("A counting process died", "Use fewer `--jobs`"),
        "training-failed": ("A training process died", "Free some memory, and run it again"),
    },
}

_INTRODUCTION = """<!-- Made by `python -m parsegrade.error_codes`. -->
# Errors

Every error and warning has a stable `code` for programs, and a `message` that names the place. An
invalid parse carries its own `error`, and the rest of the input is still graded.
"""


def page() -> str:
    lines = [_INTRODUCTION]
    for heading, rows in CODES.items():
        lines.append(f"## {heading}\n")
        for codes, (cause, cure) in rows.items():
            lines.append(f"- {', '.join(f'`{code}`' for code in codes.split())}: {cause}. {cure}.")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    print(page(), end="")
