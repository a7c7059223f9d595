"""Ask the dashboard's tabs for what they show, with no browser."""

import json

from bridgeviz._app.dashboard import APP
from bridgeviz._widgets.job import Job
from bridgeviz._widgets.wire import wire
from bridgeviz._widgets.worker import answer


def scenario(preset=None, **settings):
    """What the page holds after a preset is chosen, and then these settings all at once."""
    start = APP.preset(APP.scenario(), preset).scenario if preset else APP.scenario()
    return APP.changed(start, settings).scenario


def view(scenario, job=None, app=APP):
    found = answer(app, "view", scenario, job or Job())["view"]
    json.dumps(wire(found), allow_nan=False)
    return found


def trace(found, name, plot=0):
    return next(one for one in found.plots[plot].figure.data if one.name == name)
