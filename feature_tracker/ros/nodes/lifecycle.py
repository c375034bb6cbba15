"""A lifecycle node that outlives a request which it cannot follow, as those of rclcpp do."""

import functools
import traceback
from collections.abc import Callable
from typing import TypeVar

from lifecycle_msgs.srv import ChangeState
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn

from feature_tracker.core.errors import TrackerError

NodeT = TypeVar("NodeT", bound=LifecycleNode)
Transition = Callable[[NodeT, LifecycleState], TransitionCallbackReturn]


def survive_invalid_requests(node: LifecycleNode) -> None:
    """Up to Jazzy, rclpy lets the state machine's refusal escape from the executor."""
    (service,) = (each for each in node.services if each.srv_type is ChangeState)
    change_state = service.callback

    def answer(request: ChangeState.Request, reply: ChangeState.Response) -> ChangeState.Response:
        try:
            change_state(request, reply)
        except RuntimeError:
            reply.success = False
        if not reply.success:
            hint = ""
            if node.get_parameter("autostart").value:
                hint = "; under a lifecycle manager, set autostart:=false"
            name = request.transition.label or request.transition.id
            node.get_logger().warning(f"the lifecycle transition {name} was not made{hint}")
        return reply

    service.callback = answer


def logging_faults(transition: Transition[NodeT]) -> Transition[NodeT]:
    """rclpy swallows what a transition raises."""

    @functools.wraps(transition)
    def logged(node: NodeT, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            return transition(node, state)
        except TrackerError as error:
            node.get_logger().error(str(error))
            return TransitionCallbackReturn.FAILURE
        except Exception:
            node.get_logger().error(f"please report this:\n{traceback.format_exc()}")
            return TransitionCallbackReturn.ERROR

    return logged
