# Restore this with `mergebox echoplex restore`.
device: echoplex
format: 1
# A parameter that you remove is left as the unit has it.
sets:
  0:
    previous_set: 0
    current_set: 0
    midi_channel: 0
    receive_command: 0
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
    round_mode: 0
    insert_mode: 0
    mute_mode: 0
    overflow: 0
    more_loops: 0
    auto_record: 0
    next_loop_copy: 0
    switch_quantize: 0
    velocity: 0
    sampler_style: 0
    tempo: 100
  2:
    previous_set: 0
    current_set: 0
    midi_channel: 0
    receive_command: 0
    first_key: 0
    volume_controller: 0
    feedback_controller: 0
    first_loop: 0
    device_id: 1
    sample_number_high: 0
    sample_number_low: 0
    loop_delay: DelayMode
    quantize: 8th Notes
    eighths_per_cycle: 96
    sync_mode: Off
    threshold: 0
    record_mode: Toggle
    overdub_mode: Toggle
    round_mode: 0
    insert_mode: 0
    mute_mode: 0
    overflow: 0
    more_loops: 0
    auto_record: 0
    next_loop_copy: 0
    switch_quantize: 0
    velocity: 0
    sampler_style: 0
    tempo: 0
