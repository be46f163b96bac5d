from portal.casework import workflows
from portal.parameters.changing import WORKFLOW

workflows.register(WORKFLOW)
