import pytest


def test_our_fields_give_the_type_hash_of_vision_msgs_4():
    pytest.importorskip("rosbags")
    from feature_tracker.io.formats.message_types import ros2_types

    found = ros2_types().hash_rihs01("vision_msgs/msg/Detection2DArray")
    assert found == "RIHS01_214274120007f4a683866481336b70310268cfa107aebe9d594a6acf75bda968"
