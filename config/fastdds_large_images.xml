<?xml version="1.0" encoding="UTF-8"?>
<!--
  Fast DDS for camera images: 32 MB of shared memory per process, which holds five 1080p colour
  frames where the default 512 kB holds none, and UDP for other computers. The sender's segment is
  the one that counts, so give the camera driver this profile too.

  On Humble an unrestricted UDP transport defeats ROS_LOCALHOST_ONLY: use fastdds_loopback.xml there.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_shared_memory</transport_id>
      <type>SHM</type>
      <maxMessageSize>8388608</maxMessageSize>
      <segment_size>33554432</segment_size>
    </transport_descriptor>
    <transport_descriptor>
      <transport_id>udp</transport_id>
      <type>UDPv4</type>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="vot_tracking" is_default_profile="true">
    <rtps>
      <!-- A restarted node may miss the others' first answer, and by default waits 3 s for the next. -->
      <builtin>
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>500000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
      </builtin>
      <userTransports>
        <transport_id>large_shared_memory</transport_id>
        <transport_id>udp</transport_id>
      </userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
    </rtps>
  </participant>
</profiles>
