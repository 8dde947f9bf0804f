//! Any bytes are Matrix Market, NumPy, a table or an error. The seeds steer towards one format.

#![no_main]

use zolotarev_io::DataFile;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("zolotarev-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let result = DataFile::read(&path).and_then(|file| {
        let entries: f64 = file.shape().iter().map(|&extent| extent as f64).product();
        match bytes.len() % 3 {
            _ if entries > 1e5 => Ok(()),
            0 => file.into_array::<f64>().map(drop),
            1 => file.into_sparse::<f64>().map(drop),
            _ => file.into_stencil::<f64>().map(drop),
        }
    });
    if let Err(error) = result {
        assert!(error.to_string().contains("zolotarev-fuzz-"));
    }
});
