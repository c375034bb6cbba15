import pytest

from feature_tracker.io.formats.foreign_messages import definitions


def test_our_fields_give_the_type_hash_of_vision_msgs_4():
    pytest.importorskip("rosbags")
    from feature_tracker.io.formats.message_types import ros2_types

    found = ros2_types().hash_rihs01("vision_msgs/msg/Detection2DArray")
    assert found == "RIHS01_214274120007f4a683866481336b70310268cfa107aebe9d594a6acf75bda968"


def test_our_fields_give_the_type_hash_of_tf2_msgs():
    typesys = pytest.importorskip("rosbags.typesys")
    store, name = typesys.get_typestore(typesys.Stores.ROS2_JAZZY), "tf2_msgs/msg/TFMessage"
    # Registering a type again with other fields would raise.
    store.register(typesys.get_types_from_msg(definitions("tf2_msgs")["TFMessage"], name))
    assert store.hash_rihs01(name) == (
        "RIHS01_e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087"
    )
