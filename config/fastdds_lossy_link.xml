<?xml version="1.0" encoding="UTF-8"?>
<!--
  For images over Wi-Fi, or any link that loses packets. Fast DDS sends 64 kB packets by default,
  which IP cuts into 45 fragments: one lost fragment loses them all, and the remains clog the
  receiver for 30 s. These packets fit an Ethernet frame, so only what was lost is sent again.
  The camera must publish reliably. Set the profile on both hosts:

    export FASTRTPS_DEFAULT_PROFILES_FILE=/path/to/fastdds_lossy_link.xml  # up to Jazzy
    export FASTDDS_DEFAULT_PROFILES_FILE=/path/to/fastdds_lossy_link.xml   # from Kilted on

  Linux cuts the buffers down to net.core.rmem_max and wmem_max, which adds latency.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>small_packets</transport_id>
      <type>UDPv4</type>
      <maxMessageSize>1400</maxMessageSize>
      <sendBufferSize>4194304</sendBufferSize>
      <receiveBufferSize>4194304</receiveBufferSize>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="lossy_link" is_default_profile="true">
    <rtps>
      <sendSocketBufferSize>4194304</sendSocketBufferSize>
      <listenSocketBufferSize>4194304</listenSocketBufferSize>
      <userTransports>
        <transport_id>small_packets</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>
