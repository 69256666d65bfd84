# Every parameter of format 1. Users have stored such files, so this one is never edited.
/**:
  ros__parameters:
    config_version: 1
    use_sim_time: false
    tf_prefix: "left_"
    geometry.d1: 0.2604
    geometry.a2: 0.2286
    geometry.a3: 0.2286
    geometry.a4: 0.0095
    geometry.d5: 0.1715
    limits.waist: [-2.9671, 2.9671]
    limits.shoulder: [-2.3562, -0.0873]
    limits.elbow: [0.0, 2.4435]
    limits.wrist_pitch: [-2.3562, 1.0472]
    limits.wrist_roll: [-3.1416, 3.1416]
    limits.forearm_pitch: [-0.7854, 1.5708]
    limits.hand_pitch: [-2.3562, 0.6109]
    table_height: 0.0
    max_speed: 0.5236
    max_acceleration: 1.5708
    goal_tolerance: 0.02
    gripper.opening: 0.0317
    gripper.speed: 0.02
    follow_targets: true
    orientation_mode: "auto"
    orientation_tolerance: 0.1
    max_target_age: 1.0
    transform_timeout: 0.5
    target_frame: "tag36h11:0"
    grasp_offset: [0.0, 0.0, 0.0]
    hover_height: 0.0
    target_deadband: 0.005
    target_angle_deadband: 0.1745
    publish_tf: true
    camera.frame: "optical"
    camera.position: [0.3, 0.0, 0.8]
    camera.orientation: [1.0, 0.0, 0.0, 0.0]
    obstacles: ["wall box size=10mm 300mm 100mm at=0.31 0 0.05 yaw=20deg", "mug cylinder radius=4cm height=9cm at=0.3 0.2 0.045 rpy=0 0 0", "lamp sphere radius=0.05 at=0 0.45 0.3"]
    collision_margin: 0.005
    planning_time_limit: 2.0
    serial_port: "/dev/ttyUSB0"
    use_mock_hardware: false
    controller: "mark3"
    home_on_start: false
    homing_speed: 0.3491
    switch_pose: [0, -2.1729, 2.1729, 0, 0]
    motors.waist.counts_per_turn: 1572.0
    motors.shoulder.counts_per_turn: 3144.0
    motors.elbow.counts_per_turn: 3144.0
    motors.wrist_pitch.counts_per_turn: 3144.0
    motors.wrist_roll.counts_per_turn: 1152.0
    motors.waist.reversed: false
    motors.shoulder.reversed: false
    motors.elbow.reversed: false
    motors.wrist_pitch.reversed: false
    motors.wrist_roll.reversed: false
    motors.gripper.reversed: false
    gripper.counts: 75.0
    gripper.squeeze_counts: 2.0
    settle_counts: 10.0
    motor_top_speed: 1.309
    mark4.parity: "odd"
    mark4.command_gap: 0.0
    mark4.full_speed: 0.7854
    mark4.acceleration: 50
    trace_file: "trace.txt"
    emulator.unkind: true
    emulator.start_pose: [0.0, -1.5, 1.5, 0.0, 0.0]
    emulator.blocks: ["red size=22mm at=0.23 -0.05 yaw=0.3"]
    detector.dictionary: "4x4_50"
    detector.marker_size: 0.018
    detector.marker_height: 0.024
    detector.ids: "0-3, 7"
    detector.rectified: false
    detector.video: "0"
    detector.calibration_file: "webcam.yaml"
