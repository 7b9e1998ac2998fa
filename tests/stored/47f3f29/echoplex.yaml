# Restore this with `mergebox echoplex restore`.
device: echoplex
format: 1
# A parameter that you remove is left as the unit has it.
# The global parameters stand in the first set. The unit has them once, for all sets.
sets:
  0:
    previous_set: 0
    current_set: 0
    midi_channel: 0  # channel 1
    receive_command: 0  # Off
    first_key: 0
    volume_controller: 0
    feedback_controller: 0
    first_loop: 0
    device_id: 1
    sample_number_high: 0
    sample_number_low: 0
    loop_delay: LoopMode
    quantize: Off
    eighths_per_cycle: 8
    sync_mode: Off
    threshold: 0
    record_mode: Toggle
    overdub_mode: Toggle
    round_mode: 0  # Off
    insert_mode: 0  # InsertOnly
    mute_mode: 0  # Continuous
    overflow: 0  # Play
    more_loops: 0  # 1 loop
    auto_record: 0  # Off
    next_loop_copy: 0  # Off
    switch_quantize: 0  # Off
    velocity: 0  # Off
    sampler_style: 0  # Run
    tempo: 48  # 120 BPM
  2:
    loop_delay: DelayMode
    quantize: 8th Notes
    eighths_per_cycle: 96
    sync_mode: Off
    threshold: 0
    record_mode: Toggle
    overdub_mode: Toggle
    round_mode: 0  # Off
    insert_mode: 0  # InsertOnly
    mute_mode: 0  # Continuous
    overflow: 0  # Play
    more_loops: 0  # 1 loop
    auto_record: 0  # Off
    next_loop_copy: 0  # Off
    switch_quantize: 0  # Off
    velocity: 0  # Off
    sampler_style: 0  # Run
    tempo: 0  # Off
