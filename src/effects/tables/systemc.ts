import { type Effect, type EffectFamilies, OPAQUE } from '../effect.js';

const model = (name: string): Effect => ({ action: { kind: 'model', name: `systemc.${name}` } });

/** SystemC's kernel, by the start of each mangled name after `_ZN7sc_core`. The first that fits is taken. */
const KERNEL: readonly (readonly [string, Effect])[] = [
  ['13sc_simcontext21create_thread_process', model('thread')],
  ['13sc_simcontext22create_cthread_process', model('cthread')],
  ['13sc_simcontext21create_method_process', model('method')],
  ['9sc_module15dont_initialize', model('dont_initialize')],
  ['9sc_moduleC', model('module')],
  ['14sc_module_nameC[12]EPKc', model('name')],
  ['14sc_module_nameD', model('name_end')],
  ['15sc_prim_channelC', model('channel')],
  ['12sc_port_base4bindERNS_12sc_interface', model('bind')],
  ['12sc_port_base4bindERS0_', model('bind_port')],
  ['(12sc_sensitive|16sc_sensitive_(pos|neg))lsERNS_15sc_event_finder', model('sensitive_finder')],
  ['(12sc_sensitive|16sc_sensitive_(pos|neg))(ls|cl)ERK', model('sensitive')],
  ['12sc_sensitiveclEPNS_18sc_cthread_processERNS_15sc_event_finder', model('clock_finder')],
  ['12sc_sensitiveclEPNS_18sc_cthread_process', model('clock')],
  ['(12sc_sensitive|16sc_sensitive_(pos|neg))ls', { returns: { kind: 'argument', argument: 0 } }],
  ['15sc_event_finderC', model('finder')],
  ['7sc_timeC[12]EdNS_12sc_time_unit', model('time')],
  ['4waitEPNS_13sc_simcontext|4waitEiPNS_13sc_simcontext', model('wait_static')],
  ['4waitERKNS_7sc_timeEPNS_13sc_simcontext', model('wait_time')],
  ['4waitERKNS_7sc_timeERKNS_8sc_event', model('wait_time_event')],
  ['4waitERKNS_7sc_timeERKNS_1[67]sc_event_', model('wait_time_list')],
  ['4waitERKNS_8sc_event', model('wait_event')],
  ['4waitERKNS_1[67]sc_event_', model('wait_list')],
  ['13sc_event_list9push_backERKNS_8sc_event', model('list_add')],
  ['13sc_event_list9push_backERKS0_', model('list_merge')],
  ['8sc_event6notifyEv', model('notify')],
  ['(8sc_event|14sc_event_queue)(6notify|14notify_delayed)ERKNS_7sc_time', model('notify_after')],
  ['8sc_event14notify_delayedEv', model('notify_delta')],
  ['8sc_mutex4lock', { action: { kind: 'lock', lock: 0 } }],
  ['8sc_mutex7trylock', { action: { kind: 'lock', lock: 0, attempt: [0, 0xffffffff] } }],
  ['8sc_mutex6unlock', { action: { kind: 'unlock', lock: 0 } }],
  ['12sc_semaphore4wait', model('wait_event')],
  ['12sc_semaphore4post', model('notify')],
  ['8sc_start', model('start')],
  ['7sc_stop', model('stop')],
  ['(8sc_mutex|8sc_clock|12sc_semaphore|14sc_event_queue|9sc_signalI\\w+?E)C[12]', model('library_channel')],
];

export const SYSTEMC_FAMILIES: EffectFamilies = [
  ...KERNEL.map(([name, effect]) => [new RegExp(`^_ZN7sc_core(${name})`), effect] as const),
];

/** The rest of the library keeps to its own objects. Templates that a program instantiates are analysed as its code. */
export const SYSTEMC_IMPORTS: EffectFamilies = [[/^_Z(Thn?\d+_)?NK?(7sc_core|3tlm|9tlm_utils)/, { returns: OPAQUE }]];
