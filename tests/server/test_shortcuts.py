import re
from types import SimpleNamespace

from bokeh import models
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from bokeh.themes import Theme

from voterviz.server import shortcuts

KINDS = (models.Plot, models.LogAxis, models.LinearAxis, models.Scatter, models.Line, models.Div)


def everything_about_new_models():
    themed = Document(theme=Theme(json={"attrs": {"Div": {"disable_math": True}}}))
    themed.add_root(models.Div())
    made = [kind() for kind in KINDS] + themed.roots + [models.Div(visible=False)]
    made[0].css_classes.append("mine")  # which must not become every plot's default
    values = [model.properties_with_values(include_undefined=True) for model in made]
    values += [model.properties_with_values(include_defaults=False) for model in made]
    return re.sub(r"id='\w+'", "", repr(values))


def test_the_shortcuts_change_no_value_and_spare_bokeh_the_work(monkeypatch):
    defaults, work_out = [], PropertyDescriptor.instance_default
    monkeypatch.setattr(
        PropertyDescriptor, "instance_default", lambda *a: defaults.append(a) or work_out(*a)
    )
    monkeypatch.setattr(shortcuts, "settings", SimpleNamespace())
    for kind, name, _ in shortcuts.SHORTCUTS:
        monkeypatch.setattr(kind, name, vars(kind)[name])  # so that it is put back
    expected, usual_work = everything_about_new_models(), len(defaults)

    shortcuts.take_shortcuts()
    assert everything_about_new_models() == expected
    defaults.clear()
    assert everything_about_new_models() == expected
    assert len(defaults) < usual_work / 2
