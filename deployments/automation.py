"""Creates the Prefect automation that turns each of Faultcast's events into a notification.

Save a notification block first, in Prefect's UI: Slack, Teams, email or a custom webhook. Then,
with PREFECT_API_URL set to your server, name the block:

    python deployments/automation.py slack-webhook/release-team

Running it again updates the automation.
"""

import argparse
import sys
from datetime import timedelta
from uuid import UUID

import faultcast.flows  # noqa: F401  (turns Prefect's analytics off before Prefect is imported)

# isort: split
from prefect.client.orchestration import get_client
from prefect.events.actions import SendNotification
from prefect.events.schemas.automations import AutomationCore, EventTrigger, Posture
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings

NAME = "faultcast-notify"
# Remove those that you do not want to hear of.
EVENTS = {
    "faultcast.source.stale",
    "faultcast.week.outside-forecast",
    "faultcast.plan.changed",
    "faultcast.target.new-severe-fault",
}


def automation_for(block_id: UUID) -> AutomationCore:
    return AutomationCore(
        name=NAME,
        description="Notifies of a stale source, a week outside its forecast and a changed plan.",
        trigger=EventTrigger(
            expect=EVENTS,
            for_each={"prefect.resource.id"},
            posture=Posture.Reactive,
            threshold=1,
            within=timedelta(0),
        ),
        actions=[
            SendNotification(
                block_document_id=block_id,
                subject="{{ event.event }}: {{ event.resource.name }}",
                body="{{ event.payload.message }}",
            )
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("block", help="TYPE/NAME, as `prefect block ls` shows it")
    block = parser.parse_args().block
    block_type, _, name = block.partition("/")
    if not get_current_settings().api.url:
        sys.exit("Set PREFECT_API_URL to your server's, such as http://127.0.0.1:4200/api.")
    with get_client(sync_client=True) as client:
        if client.api_healthcheck():
            sys.exit("The Prefect server that PREFECT_API_URL names does not answer. Start it.")
        try:
            document = client.read_block_document_by_name(name, block_type, include_secrets=False)
        except ObjectNotFound:
            sys.exit(f"There is no block {block}. `prefect block ls` shows those that you have.")
        automation = automation_for(document.id)
        if existing := client.read_automations_by_name(NAME):
            client.update_automation(existing[0].id, automation)
        else:
            client.create_automation(automation)
    print(f"The automation {NAME} notifies {block}.")


if __name__ == "__main__":
    main()
