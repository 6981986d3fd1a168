"""The pages in a real browser. Any console error or request to another host fails a test."""

import csv
from itertools import pairwise

import pytest
from playwright.sync_api import expect
from sqlalchemy import delete, insert

from parsegrade.dashboard.examples import EXAMPLES
from parsegrade.store.database import writing
from parsegrade.store.tables import batches
from tests.api.bodies import CONLLU, graded
from tests.dashboard.samples import RIGHT, SCRIPTS, WRONG, in_script, with_everything
from tests.store.stored import assessment, store_job

pytestmark = pytest.mark.xdist_group("dashboard")

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def signed_in(browser, site):
    context = browser.new_context(base_url=site.url)
    page = context.new_page()
    page.goto("/try")
    page.get_by_label("API key").fill(site.key)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Try it")).to_be_visible()
    assert page.evaluate("document.cookie") == ""
    page.close()
    return context


@pytest.fixture
def page(signed_in, site):
    page = signed_in.new_page()
    page.errors, requests = [], []
    page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
    page.on("pageerror", page.errors.append)
    page.on("request", lambda request: requests.append(request.url))
    yield page
    page.close()
    assert page.errors == []
    assert [url for url in requests if not url.startswith(f"{site.url}/")] == []


def click(page, role, name):
    page.get_by_role(role, name=name, exact=True).click()


def tab_to(page, target):
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail("the keyboard never reached it")


def test_paste_grade_page_filter_export_and_open(page):
    page.goto("/try")
    trees = (f"(S (NP (NNP {name})) (VP (VBZ runs)))" for name in ["Ann"] * 27 + ["Bob"] * 3)
    page.get_by_label("Paste").fill("\n".join(trees))
    click(page, "button", "Grade")
    rows = page.locator(".results tbody tr")
    expect(rows).to_have_count(25)
    click(page, "link", "Next page")
    expect(rows).to_have_count(5)

    page.get_by_role("searchbox").fill("bob")
    click(page, "button", "Filter")
    expect(rows).to_have_count(3)
    assert "?q=bob&job_id=" in page.url
    with page.expect_download() as download:
        click(page, "link", "CSV")
    exported = csv.DictReader(download.value.path().read_text().splitlines())
    assert [row["text"] for row in exported] == ["Bob runs"] * 3

    rows.first.get_by_role("link").click()
    expect(page.locator("svg .label")).to_have_text(["S", "NP", "VP"])
    click(page, "link", "API")
    expect(page.get_by_role("heading", name="/results/export")).to_be_visible()


def test_a_refusal_stands_beside_the_input_and_an_upload_takes_its_place(page):
    page.goto("/try")
    broken = "\n(S (NP (NN </textarea>)) (VP"
    page.get_by_label("Paste").fill(broken)
    click(page, "button", "Grade")
    expect(page.locator("form").get_by_role("alert")).to_be_visible()
    expect(page.get_by_label("Paste")).to_have_value(broken)
    assert "400" in page.errors.pop()  # the browser reports the refusal's own status

    file = {"name": "out.conllu", "mimeType": "text/plain", "buffer": CONLLU.encode()}
    page.get_by_label("Or upload").set_input_files(file)
    click(page, "button", "Grade")
    expect(page.locator("svg .form")).to_have_text(["She", "reads", "books"])


def test_the_keyboard_alone_puts_the_worst_first_and_reaches_its_finding(page, site):
    results = [assessment("Quite fine", 96), assessment("Very bad", 20, codes=["attachment"])]
    page.goto(f"/?job_id={store_job(site.engine, results)}")
    for name in ("Worst first", "Very bad", "Finding 1"):
        tab_to(page, page.get_by_role("link", name=name))
        with page.expect_navigation():
            page.keyboard.press("Enter")
        if name == "Worst first":
            expect(page.locator(".results .text")).to_have_text(["Very bad", "Quite fine"])
    expect(page.locator(":target")).to_contain_text("Seen in Very bad")
    expect(page.locator(".attachment.doubtful .line")).not_to_have_css("stroke-dasharray", "none")
    expect(page.locator(".attachment.doubtful .number")).to_have_text("1")


def test_markup_stays_text(page, site):
    markup = "\"'></text></svg></title><i/id=injected>{{7*7}}"
    parse = f"1\t{markup}\t_\t{markup}\t_\t_\t0\t{markup}\t_\t_\n"
    candidates = [{"parse": parse, "source": markup}, {"parse": CONLLU, "source": markup}]
    body = {"sentences": [{"id": markup, "text": markup, "candidates": candidates}]}
    (result,) = graded(site, body, label=markup)
    found = store_job(site.engine, [assessment(markup, 10, markup, [markup])], markup)
    query = site.client.build_request("GET", "/", params={"label": markup, "q": markup}).url
    for path, places in [
        (f"/view/{result['id']}?candidate=0", ["h1", "svg .form", "svg .tag", "svg .label"]),
        (f"/view/{found}-0", [".findings .message", ".evidence", ".facts bdi"]),
        (str(query), [".chips", ".parsers", ".results .text", ".results .codes"]),
    ]:
        page.goto(path)
        expect(page.locator("#injected")).to_have_count(0)
        for place in places:
            expect(page.locator(place).first).to_contain_text(markup)
    expect(page.get_by_role("searchbox")).to_have_value(markup)


def test_a_candidate_shows_where_it_leaves_the_best(page, site):
    (result,) = graded(site, EXAMPLES["candidates"].parses)
    page.goto(f"/view/{result['id']}")
    expect(page.locator(".changes li")).to_have_text(["[NP the keys in her pocket]"])
    page.locator(".candidates tbody tr:not([aria-current]) a").click()
    # Only the first candidate has a constituent of its own to mark.
    expect(page.locator(".candidates [aria-current]")).not_to_contain_text("The best")
    expect(page.locator(".attachment.differs")).to_have_count(result["best"])


def test_a_running_job_shows_its_progress_until_it_ends(page, site):
    job_id = store_job(site.engine, [assessment("Done", 90)] * 3, "nightly")
    held = {"start": 2, "size": 1, "rank": 0, "attempts": 1, "leased_until": 1e12}
    with writing(site.engine) as connection:
        connection.execute(
            insert(batches), held | {"job_id": job_id, "model": "", "sentences": b""}
        )
    page.goto(f"/?job_id={job_id}")
    expect(page.locator(".jobs li")).to_contain_text("2 of 3")
    with writing(site.engine) as connection:
        connection.execute(delete(batches).where(batches.c.job_id == job_id))
    expect(page.locator("#jobs")).to_have_count(0)


def test_nothing_is_wider_than_a_phone_but_the_tree_which_scrolls(page, site):
    long = assessment(" ".join(["word"] * 79 + ["x" * 70]), 50, "s" * 90, ["attachment"])
    job_id = store_job(site.engine, [long], "l" * 90)
    page.set_viewport_size({"width": 360, "height": 740})
    for path in (f"/?job_id={job_id}", "/try", "/docs", "/runs", "/review", f"/view/{job_id}-0"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path
    assert page.locator(".scroller").evaluate("element => element.scrollLeft") > 0


def test_a_result_stored_without_a_repair_gets_one_on_request(page, site):
    tangled = CONLLU.replace("2\tnsubj", "3\tdet")
    (plain,), (repaired,) = graded(site, tangled), graded(site, tangled, repair=True)
    total = site.client.get("/results/summary").json()["total"]
    page.goto(f"/view/{plain['id']}")
    click(page, "button", "Repair")
    expect(page.locator("#repair ins")).to_have_text(["nsubj(reads, She)"])
    expect(page.locator("#repair .attachment.differs .label")).to_have_text("nsubj")
    assert site.client.get("/results/summary").json()["total"] == total

    page.goto(f"/view/{repaired['id']}")
    page.get_by_text("Repaired tree").click()
    expect(page.locator("#repair .attachment.differs .label")).to_be_visible()


def review_of(site, result_id):
    return site.client.get(f"/results/{result_id}").json().get("review")


def test_the_keyboard_works_through_a_queue(page, site):
    results = [assessment("Quite fine", 96), with_everything(), assessment("Left alone", 80)]
    job_id = store_job(site.engine, results)
    page.goto(f"/review?job_id={job_id}")
    page.get_by_role("link", name="Worst first").click()
    for keys, heading in (("12s", "Dogs chase cats."), ("n", "Left alone"), ("r", "Quite fine")):
        expect(page.locator("h1")).to_have_text(heading)
        page.wait_for_load_state()
        page.keyboard.type(keys)
    expect(page.get_by_role("status")).to_contain_text("end of this queue")
    right, corrected, skipped = (review_of(site, f"{job_id}-{at}") for at in range(3))
    assert (right["correct"], right["random"], skipped) == (True, False, None)
    assert (corrected["parse"], corrected["accuracy"]) == (RIGHT, 25)


def test_clicks_move_an_arc_and_a_cycle_is_refused(page, site):
    job_id = store_job(site.engine, [with_everything()])
    page.goto(f"/view/{job_id}-0")

    def attach(word, head, label=None):
        for number in (word, head):
            page.locator(f"#tree .leaf[data-word='{number}']").click()
        if label:
            page.locator("select:focus").select_option(label)
        page.keyboard.press("Enter")

    attach(1, 2, "nsubj")
    expect(page.get_by_role("alert")).to_contain_text("cycle")
    assert "422" in page.errors.pop()
    attach(2, 2)
    expect(page.locator("#review ins")).to_have_text(["root(ROOT, chase)"])
    attach(1, 2, "nsubj")
    expect(page.locator("#tree .differs .label")).to_have_text(["nsubj", "root"])
    click(page, "button", "Save correction")
    expect(page.get_by_role("status")).to_contain_text("The parse scored 50.0")
    click(page, "button", "Remove review")
    expect(page.get_by_role("button", name="Mark right")).to_be_visible()
    assert review_of(site, f"{job_id}-0") is None


def test_refused_text_stays_on_the_page_and_another_tree_can_take_its_place(page, site):
    page.goto(f"/view/{store_job(site.engine, [with_everything()])}-0")
    page.keyboard.press("e")
    page.locator("textarea:focus").fill(other := WRONG.replace("cats", "</textarea>"))
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("other words: word 3")
    expect(page.get_by_label("The tree as text")).to_have_value(other)
    assert "422" in page.errors.pop()
    for take in (
        page.get_by_role("button", name="Use candidate 2").click,
        lambda: page.keyboard.press("c"),
    ):
        take()
        expect(page.locator("textarea")).to_have_value(RIGHT)
        page.keyboard.press("u")
        expect(page.locator("textarea")).to_have_value(WRONG)


def test_facts_are_shown_and_a_conjunct_marks_its_words(page, site):
    page.goto(f"/view/{store_job(site.engine, [with_everything()])}-0")
    expect(page.locator(".notice")).to_contain_text(["Parsegrade's own parse", "two sentences"])
    expect(page.locator(".findings .message")).to_have_text(["The root", "The stop"])
    expect(page.locator("#tree .minor .number")).to_have_text("2")
    expect(page.locator(".rc .chance")).to_have_text(["31% right", "72% right"])
    expect(page.locator("pre").filter(has_text="url")).to_contain_text("<b>")
    page.locator("a.relation").hover()
    expect(page.locator(".pointed .form")).to_have_text(["chase", "cats"])
    page.locator("a.relation").click()
    expect(page.locator(".leaf.marked .form")).to_have_text(["chase", "cats"])


def test_words_of_any_script_run_their_own_way_and_do_not_touch(page, site):
    job_id = store_job(site.engine, list(map(in_script, SCRIPTS)))
    for at, language in enumerate(SCRIPTS):
        page.goto(f"/view/{job_id}-{at}")
        edges = page.locator("#tree .form").evaluate_all(
            "all => all.map(e => e.getBoundingClientRect()).flatMap(box => [box.left, box.right])"
        )
        words = list(zip(edges[::2], edges[1::2], strict=True))
        from_left = words[::-1] if language in ("he", "fa") else words
        assert all(one[1] < other[0] for one, other in pairwise(from_left)), language
        assert page.locator("h1").get_attribute("dir") == ("ltr" if from_left is words else "rtl")
