//! The board's memory map: a heap, and gauges on the heap, the stack and the flash.

use core::alloc::{GlobalAlloc, Layout};
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use embedded_alloc::LlffHeap;

const HEAP_BYTES: usize = 24 << 10;
/// A word that a program is unlikely to leave on its stack.
const PAINT: u32 = 0xcafe_f00d;

unsafe extern "C" {
    fn DefaultHandler();
}

/// The board's interrupts, all of them off. Without this, the runtime makes room for 240.
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [unsafe extern "C" fn(); 32] = [DefaultHandler; 32];

/// In bytes.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub stack: usize,
    pub heap: usize,
}

struct Heap {
    inner: LlffHeap,
    peak: AtomicUsize,
}

#[global_allocator]
static HEAP: Heap = Heap { inner: LlffHeap::empty(), peak: AtomicUsize::new(0) };

// SAFETY: both methods pass their arguments on to a sound allocator, and return what it returns.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of this same method.
        let memory = unsafe { self.inner.alloc(layout) };
        self.peak.store(self.peak.load(Relaxed).max(self.inner.used()), Relaxed);
        memory
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract of this same method.
        unsafe { self.inner.dealloc(memory, layout) }
    }
}

/// Must come before the first allocation. Later calls do nothing.
pub fn start_heap() {
    if let Some(room) =
        cortex_m::singleton!(: MaybeUninit<[u8; HEAP_BYTES]> = MaybeUninit::uninit())
    {
        // SAFETY: `singleton` gives the memory out once, and for good.
        unsafe { HEAP.inner.init(room.as_mut_ptr() as usize, HEAP_BYTES) }
    }
}

/// The most stack and heap that `run` takes, beyond what is in use when it starts.
#[inline(never)]
pub fn measure(run: &mut dyn FnMut()) -> Footprint {
    let (floor, top) = (cortex_m_rt::heap_start(), cortex_m::register::msp::read() as *mut u32);
    let mut word = floor;
    while word < top {
        // SAFETY: nothing uses the RAM between the statics and the stack pointer. No interrupt is on,
        // and this loop makes no call.
        unsafe { word.write_volatile(PAINT) };
        word = word.wrapping_add(1);
    }
    let heap_before = HEAP.inner.used();
    HEAP.peak.store(heap_before, Relaxed);

    core::hint::black_box(run)();

    let mut lowest = floor;
    // SAFETY: these are the words that were painted.
    while lowest < top && unsafe { lowest.read_volatile() } == PAINT {
        lowest = lowest.wrapping_add(1);
    }
    Footprint { stack: top as usize - lowest as usize, heap: HEAP.peak.load(Relaxed) - heap_before }
}

/// The bytes of the vector table, the code and the constants.
pub fn flash_used() -> usize {
    unsafe extern "C" {
        /// The linker script puts this after them, and flash starts at address 0.
        static __erodata: u8;
    }
    (&raw const __erodata) as usize
}
