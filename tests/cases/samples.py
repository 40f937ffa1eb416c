"""A small case to vary, and where the larger ones lie."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
FIXTURES = Path(__file__).parent / "fixtures"
EXAMPLES = sorted((ROOT / "examples").glob("*.yaml"))
FULL = (FIXTURES / "format-1.yaml").read_text(encoding="utf-8")

LT_RATES = "dangerous_rate: 2e-6 /h, diagnostic_coverage: 75%"
DEVICES = f"""\
devices:
  LT: {{{LT_RATES}}}
  XV: {{du_rate: 1250 FIT, dd_rate: 0 FIT}}
"""
SMALL = f"""\
format: 1
name: Small
currency: EUR
lifecycle: {{duration: 15 years}}
functions:
  trip: {{subsystems: [level, valve], demand_rate: 0.1 /year, target_sil: 2}}
separations:
  usual: {{beta: 10%}}
{DEVICES}\
subsystems:
  level: {{role: sensor, repair_time: 8 h}}
  valve: {{role: final-element, repair_time: 24 h}}
designs:
  one:
    test_interval: 1 year
    subsystems:
      level: {{device: LT, architecture: 1oo2, separation: usual, policy: parallel}}
      valve: {{device: XV, architecture: 1oo1, policy: parallel}}
"""


def changed(old, new, text=SMALL):
    assert old in text
    return text.replace(old, new)
