"""Taking a figure or a table away by its menu, and reading what comes."""

import csv
import io

import pandas as pd


def saved(tab, click):
    """The name and the bytes of the download that `click` starts."""
    with tab.page.expect_download() as started:
        click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def entry(tab, label):
    return tab.page.locator("#export-menu button", has_text=label)


def plot(tab, graph_id):
    return tab.page.locator(f".plot:has(#{graph_id})")


def figure(tab, holder, kind):
    holder.get_by_role("button", name="Download this figure").click()
    return saved(tab, entry(tab, kind).click)


def numbers(content):
    """A figure's CSV as its comments and its table."""
    lines = content.decode("utf-8-sig").splitlines()
    comments = [line[2:] for line in lines if line.startswith("# ")]
    body = "\n".join(lines[len(comments) :])
    assert len({len(row) for row in csv.reader(io.StringIO(body))}) == 1
    return "\n".join(comments).replace("\xa0", " "), pd.read_csv(io.StringIO(body))


def copied(tab, button, label):
    """What is then on the clipboard, by its type."""
    tab.context.grant_permissions(["clipboard-read"])
    button.click()
    entry(tab, label).click()
    tab.page.locator("#export-menu").wait_for(state="hidden")
    return tab.page.evaluate(
        """async () => {
            const [item] = await navigator.clipboard.read();
            const text = async (type) => [type, await (await item.getType(type)).text()];
            return Object.fromEntries(await Promise.all(item.types.map(text)));
        }"""
    )
